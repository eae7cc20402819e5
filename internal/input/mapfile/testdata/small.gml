Creator "an editor"
graph [
  directed 0
  # as the Topology Zoo writes it
  Note "two
lines [with brackets]"
  node [ id 0 label "Zürich" Latitude 47.37 Longitude 8.54 graphics [ x 1.0 y 2.0 ] ]
  node [ id 1 label "Basel &amp; Land" Latitude 47.56 Longitude 7.59 ]
  node [ id 2 label "B&not" hyperedge 1 ]
  edge [ source 0 target 1 id "e0" LinkSpeed "10" LinkSpeedUnits "G" LinkSpeedRaw 10000000000.0 ]
  edge [ source 1 target 2 LinkSpeed "155" LinkSpeedUnits "M" LinkLabel "155 Mbps" delay 1.5 ]
]
