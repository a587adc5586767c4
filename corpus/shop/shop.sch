<?xml version="1.0" encoding="UTF-8"?>
<schema xmlns="http://purl.oclc.org/dsdl/schematron" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" queryBinding="xslt2">
  <title>Rules of the shop</title>
  <ns prefix="shop" uri="urn:example:shop"/>

  <xsl:key name="product" match="product" use="@sku"/>

  <xsl:function name="shop:cost" as="xs:decimal">
    <xsl:param name="line" as="element()"/>
    <xsl:variable name="price" select="key('product', $line/@sku, root($line))[1]/@price"/>
    <xsl:choose>
      <xsl:when test="$price"><xsl:sequence select="xs:decimal($price) * xs:integer($line/@quantity)"/></xsl:when>
      <xsl:otherwise>0</xsl:otherwise>
    </xsl:choose>
  </xsl:function>

  <phase id="prices"><active pattern="products"/></phase>

  <pattern id="products">
    <rule context="product">
      <assert id="priced" test="@price &gt; 0">The <name/> <value-of select="@sku"/> needs a price.</assert>
      <assert id="round-cents" test="not(matches(@price, '\.\d{3}'))">A price has at most two decimals.</assert>
      <report id="dear" role="warning" test="@price &gt; 1000">Is <value-of select="@price"/> really the price?</report>
    </rule>
  </pattern>

  <pattern id="orders">
    <rule context="order">
      <let name="total" value="sum(line/shop:cost(.))"/>
      <assert id="worthwhile" test="$total ge 5" diagnostics="total">An order must be worth at least 5.</assert>
    </rule>
  </pattern>

  <diagnostics>
    <diagnostic id="total">This one is worth <value-of select="format-number($total, '0.00')"/>.</diagnostic>
  </diagnostics>
</schema>
