<shop>
  <product sku="tea"><name>Green tea</name></product>
  <product sku="pot"><name>Teapot</name></product>
  <order total="12">
    <line sku="tea" amount="5"/>
    <line sku="tea" amount="7"/>
  </order>
</shop>
