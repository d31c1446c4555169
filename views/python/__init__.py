"""What `import stepscope` hands out: traces, comparisons, and how a notebook shows them."""
