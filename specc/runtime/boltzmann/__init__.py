"""Free Boltzmann draws, as recursive functions or as a branching process."""
