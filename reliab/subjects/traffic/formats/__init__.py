"""Files of weigh-in-motion records, and the table of vehicles that they become."""
