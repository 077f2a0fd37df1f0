"""`report.html`, and the viewer in it, which the app shares."""
