"""The plain-Python second opinion on every plan. It shares no rule with the engine."""
