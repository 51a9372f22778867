"""What mapping and CAD programs write. GeoPackages, KML and DXF need the extra `maps`, and the rest do not."""
