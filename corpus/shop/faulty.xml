<?xml version="1.0" encoding="UTF-8"?>
<shop>
  <product sku="tea" price="4.50"><name>Green tea</name></product>
  <product sku="pot" price="19"><name>Teapot</name></product>
  <product sku="tea" price="5"><name>Black tea</name></product>
  <order>
    <line sku="tea" quantity="2"/>
    <line sku="pot" quantity="0"/>
    <line sku="cup" quantity="6"/>
  </order>
</shop>
