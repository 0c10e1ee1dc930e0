"""Systems of components: block diagrams, dependence and bounds."""
