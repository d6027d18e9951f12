"""From a failed solve to a certificate."""
