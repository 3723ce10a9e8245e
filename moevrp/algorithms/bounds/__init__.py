"""Lower bounds on weighted sums of the objectives, by column generation over ng-routes."""
