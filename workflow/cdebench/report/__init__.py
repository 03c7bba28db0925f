"""Tables, figures and the page. Nothing here decides."""
