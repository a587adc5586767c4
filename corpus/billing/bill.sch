<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
  <pattern id="sums">
    <rule context="bill">
      <assert id="total" test="xs:decimal(total) = sum(line/xs:decimal(amount)) + sum(tax/xs:decimal(@amount))">
        The total is the sum of the lines and the taxes.
      </assert>
      <assert id="taxed" test="every $rate in line/xs:decimal(@rate) satisfies count(tax[xs:decimal(@rate) = $rate]) = 1">
        Each rate that a line has is listed once among the taxes.
      </assert>
    </rule>
    <rule context="line">
      <assert id="amount" test="xs:decimal(amount) = xs:integer(quantity) * xs:decimal(price)">
        A line's amount is its quantity times its price.
      </assert>
      <assert id="rate" test="xs:decimal(@rate) = (0, 7, 19)">The rate <value-of select="@rate"/> is not levied.</assert>
    </rule>
    <rule context="tax">
      <let name="rate" value="xs:decimal(@rate)"/>
      <let name="base" value="sum(../line[xs:decimal(@rate) = $rate]/xs:decimal(amount))"/>
      <assert id="tax" test="xs:decimal(@amount) = round($base * $rate) div 100">
        A tax is its rate of the lines that have that rate, to the nearest cent.
      </assert>
    </rule>
  </pattern>

  <pattern id="terms">
    <rule context="bill">
      <assert id="currency" test="@currency = ('EUR', 'CHF', 'SEK')">Bills are in euros, francs or kronor.</assert>
      <assert id="due" test="not(dueDate) or xs:date(dueDate) ge xs:date(issueDate)">
        A bill is not due before it is issued.
      </assert>
      <report id="chatty" test="count(note) > 2" role="warning">Two notes should be enough.</report>
    </rule>
  </pattern>

  <!-- Each of these has a fault for `lint` to find. -->
  <pattern id="parties">
    <rule context="seller | buyer">
      <assert id="email" test="not(email) or contains(email, '@')">An email address has an at sign.</assert>
    </rule>
    <rule context="seller">
      <assert id="reachable" test="email">The seller gives an email address.</assert>
    </rule>
  </pattern>
</schema>
