"""Tables, figures and the report, all drawn from the runs and their scores."""
