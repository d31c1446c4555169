"""Methods for any smooth objective under constraints: filter SQP, the augmented Lagrangian and the log barrier."""
