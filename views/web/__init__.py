"""The Streamlit side of the app. No other part of the library imports Streamlit."""
