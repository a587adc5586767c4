<shop>
  <product sku="tea"><nmae>Green tea</nmae></product>
  <!-- Half written. -->
  <order>
    <line sku="tea" amount="5"/>
    <line amount="7"/>
  </order>
</shop>
