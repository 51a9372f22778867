"""What mapping and CAD programs write. GeoPackages and DXF need the extra `maps`, and the rest do not."""
