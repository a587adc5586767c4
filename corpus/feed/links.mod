<!ENTITY % link.attributes "
  link:to  CDATA            #IMPLIED
  link:rel (next | related) 'related'">
