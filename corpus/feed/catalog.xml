<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
  <public publicId="-//Example//ENTITIES Feed Links//EN" uri="links.mod"/>
</catalog>
