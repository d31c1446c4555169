"""The pictures that solver families share: the map, the slice along a step, the filter and the charts."""
