"""What the app computes, apart from Streamlit: links, the runs that they name, and the processes that do the work."""
