<?xml version='1.0' encoding='utf-8'?>
<!DOCTYPE rfc [
  <!ENTITY nbsp "&#160;">
  <!-- The keeper's own entities > come later -->
]>
<?rfc toc="yes"?>
<rfc xmlns:xi="http://www.w3.org/2001/XInclude" docName="draft-curator-sheets-urn-02" version="3">
  <front>
    <title abbrev="Sheet URNs">A URN Namespace for
      Herbarium Sheets</title>
    <author fullname="A. Curator"><organization>Example Herbarium</organization></author>
    <date year="2025"/>
    <abstract><t>Sheets get names.</t></abstract>
  </front>
  <middle>
    <section anchor="iana">
      <name>IANA Considerations</name>
      <dl newline="true">
        <dt>Namespace&nbsp;Identifier:</dt>
        <dd><tt>sheets</tt></dd>
        <dt>Version:</dt><dd>1</dd>
        <dt>Date</dt>
        <dd>
          <t>2024&nbhy;03&nbhy;19</t>
        </dd>
        <dt>Registrant:</dt>
        <dd><t><contact fullname="Example Herbarium"/><br/>
          <eref target="mailto:curator@example.org"/></t></dd>
        <dt>Purpose:</dt>
        <dd>
          <t>Names the pressed specimens that member herbaria
            hold, as <xref target="LOANS"/> explains.<cref>Ask the board first.</cref></t>
          <t>Loans <em>cite</em> them.</t>
        </dd>
        <dt>Syntax:</dt>
        <dd>
          <t>A name such as urn:sheets:kew:17 has the form
            urn:sheets:&lt;collection&gt;:{{number}}.</t>
          <sourcecode type="abnf"><![CDATA[
NSS        = collection ":" number
collection = 2*8ALPHA
number     = 1*DIGIT
]]></sourcecode>
          <dl><dt>Collection:</dt><dd>A code, in which case matters, as do leading zeros.</dd></dl>
        </dd>
        <dt>Assignment:</dt>
        <dd><t>Members never reuse a number:</t>
          <ul><li><t>Date: the day of pressing</t></li><li>Keeper: a member</li></ul></dd>
        <dt>Security and Privacy:</dt><dd>See <xref target="security"/>.</dd>
        <dt>Interoperability:</dt><dd>None known.</dd>
        <dt>Resolution:</dt><dd>No resolution is planned.</dd>
        <dt>Documentation:</dt><dd><xref target="RFC8141" format="default"/></dd>
      </dl>
      <xi:include href="annex.xml"/>
    </section>
    <section anchor="security"><name>Security Considerations</name>
      <t>Rare plants may be traced.</t>
    </section>
  </middle>
  <back>
    <references><name>References</name><xi:include href="reference.RFC.8141.xml"/></references>
  </back>
</rfc>
