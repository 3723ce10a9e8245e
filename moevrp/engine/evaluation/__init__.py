"""The rules of the model, each written once: a leg, a stop, a load, prices and a tour."""
