"""The methods of a first course: four line searches and a simplex."""
