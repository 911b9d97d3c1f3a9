"""A small made-up file in each format."""

import json


def geojson(kind, shapes, crs=None, names=None):
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": {"type": kind, "coordinates": shape}}
        for shape, name in zip(shapes, names or "x" * len(shapes), strict=True)
    ]
    system = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return json.dumps({"type": "FeatureCollection", **system, "features": features})


INFOBRIDGE = (
    "1 - State Code,1 - State Name,8 - Structure Number,27 - Year Built,43A - Main Span Material,43B - Main "
    "Span Design,"
    "45 - Number of Spans in Main Unit,49 - Structure Length (ft.),48 - Length of Maximum Span (ft.),34 - Skew "
    "Angle (degrees)\n"
    "47,Tennessee,001,1968,Prestressed Concrete,Slab,3,183.7,75,99\n"
)
_SPANS = [{"BSP01": "M01", "BSP02": 3, "BSP04": "CP-T", "BSP05": "1", "BSP06": "S-T"}]
SNBI = json.dumps(
    [{"BID01": "001", "BL01": 47, "BW01": 1968, "BG02": 183.7, "BG03": 75, "BG11": 99, "SpanSets": _SPANS}]
)
OSM = """<?xml version="1.0"?><osm>
<node id="1" lat="45" lon="7"/><node id="2" lat="45" lon="7.01"/><node id="3" lat="45.01" lon="7.01"/>
<way id="5"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/><tag k="bridge" v="yes"/>
<tag k="maxspeed" v="30 mph"/></way>
<way id="6"><nd ref="2"/><nd ref="3"/><tag k="highway" v="residential"/><tag k="maxspeed" v="none"/></way>
<way id="7"><nd ref="1"/><nd ref="3"/><tag k="highway" v="primary"/><tag k="oneway" v="-1"/></way>
<way id="8"><nd ref="1"/><nd ref="99"/><nd ref="3"/><tag k="highway" v="primary"/></way>
<way id="9"><nd ref="1"/><nd ref="3"/><tag k="highway" v="footway"/></way></osm>"""
_EDGES = "".join(
    f'<edge source="900719925474099311" target="07"><data key="l">{length}</data>'
    f'<data key="g">LINESTRING (7 45, 7.005 {lat}, 7.01 45)</data></edge>\n'
    for length, lat in ((1500, 45.006), (800, 45), (1200, 44.996))
)
GRAPHML = f"""<graphml><key id="x" attr.name="x"/><key id="y" attr.name="y"/><key id="l" attr.name="length"/>
<key id="g" attr.name="geometry"/><graph edgedefault="directed">
<node id="900719925474099311"><data key="x">7</data><data key="y">45</data></node>
<node id="07"><data key="x">7.01</data><data key="y">45</data></node>{_EDGES}</graph></graphml>"""
OQ_CURVES = """#,,,,"kind='mean', investigation_time=50.0, imt='PGA'"
lon,lat,depth,poe-0.1000000,poe-0.5000000
9,45,0,0.9,0.5
7,45,0,0.3934693,0.0487706
"""
NRML = """<nrml><fragilityModel><limitStates>failed</limitStates>
<fragilityFunction id="table" format="discrete"><imls imt="PGA" noDamageLimit="0.05">0.1 0.2</imls>
<poes ls="failed">0.1 0.3</poes></fragilityFunction>
<fragilityFunction id="curve" format="continuous"><imls imt="PGA" minIML="0.4" noDamageLimit="0.05"/>
<params ls="failed" mean="0.5" stddev="0.1"/></fragilityFunction></fragilityModel></nrml>"""
