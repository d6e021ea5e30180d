"""What every verb needs: the criterion's code, the system at its settings, and sweeps over them."""
