"""From a system and a criterion to a verdict, a certificate and the claim that it proves."""
