"""Results for people: terminal progress, summaries, plots and the HTML page."""
