"""The layout of each page of the app. Streamlit may run one as a script, so their imports are absolute."""
