<?xml version="1.0" encoding="US-ASCII"?>
<!-- Made from the usual skeleton -->
<!DOCTYPE rfc SYSTEM "rfc2629.dtd" [
<!ENTITY RFC8141 SYSTEM "reference.RFC.8141.xml">
<!ENTITY annex SYSTEM "annex.xml">
]>
<?rfc strict="yes" ?>
<rfc category="info" docName="draft-curator-sheets-urn-02">
  <front>
    <title>A URN Namespace for Herbarium Sheets</title>
    <abstract><t>Sheets get names.</t></abstract>
  </front>
  <middle>
    <section title="IANA Considerations">
      <t><list style="hanging" hangIndent="3">
        <t hangText="Namespace Identifier:"><vspace blankLines="1"/>sheets</t>
        <t hangText="Version: 1"/>
        <t hangText="Date:">2024-03-19</t>
        <t hangText="Registrant:">Example Herbarium<vspace/>curator@example.org</t>
        <t hangText="Purpose:">Names the pressed specimens that member herbaria
          hold, as <xref target="LOANS"/> explains.</t>
        <t>Loans <spanx style="emph">cite</spanx> them.</t>
        <t hangText="Syntax:">A name such as urn:sheets:kew:17 has the form
          urn:sheets:&lt;collection>:{{number}}.
          <figure><artwork type="abnf">
    NSS        = collection ":" number
    collection = 2*8ALPHA
    number     = 1*DIGIT
          </artwork></figure>
          <list style="hanging"><t hangText="Collection">A code, in which case matters, as do leading zeros.</t></list>
        </t>
        <t hangText="Assignment:">Members never reuse a number:
          <list style="symbols"><t>Date: the day of pressing</t><t>Keeper: a member</t></list></t>
        <t hangText="Security and Privacy:">See <xref target="security"/>.</t>
        <t hangText="Interoperability:">None known.</t>
        <t hangText="Resolution:">No resolution is planned.</t>
        <t hangText="Documentation:"><xref target="RFC8141"/></t>
      </list></t>
    </section>
    <section anchor="security" title="Security Considerations">
      <t>Rare plants may be traced.</t>
      &annex;
    </section>
  </middle>
  <back><references title="Normative References">&RFC8141;</references></back>
</rfc>
