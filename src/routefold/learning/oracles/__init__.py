"""The oracles, which are the experts of expert iteration. Each labels training instances with one solver."""
