<?xml version='1.0' encoding='utf-8'?>
<topology linkdefault="undirected">
  <property name="capacity_unit" type="string">Gbps</property>
  <property name="delay_unit" type="string">us</property>
  <property name="distance_unit" type="string">Km</property>
  <node id="Zürich" id.type="string"><stack name="router"><property name="name" type="string">no label</property></stack></node>
  <node id="b" id.type="string" />
  <node id="c" id.type="string" />
  <link><from type="string">Zürich</from><to type="string">b</to><property name="delay" type="int">400</property><property name="capacity" type="int">10</property></link>
  <link><from type="string">b</from><to type="string">c</to><property name="length" type="float">300</property></link>
</topology>
