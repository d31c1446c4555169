"""Many runs at once: suites, and the workers that run them."""
