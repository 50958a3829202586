<?xml version="1.0" encoding="UTF-8"?>
<!-- Iocaste, from Lukacsy and Szeredi's DLog paper. Who has a child that is a patricide and has a
     child that is not one? Iocaste has, whichever of the two Polyneikes is. -->
<tells xmlns="http://dl.kr.org/dig/2003/02/lang">
  <impliesc>
    <some>
      <ratom name="hasChild"/>
      <and>
        <catom name="Patricide"/>
        <some><ratom name="hasChild"/><not><catom name="Patricide"/></not></some>
      </and>
    </some>
    <catom name="Ans"/>
  </impliesc>
  <related><individual name="iocaste"/><ratom name="hasChild"/><individual name="oedipus"/></related>
  <related><individual name="iocaste"/><ratom name="hasChild"/><individual name="polyneikes"/></related>
  <related><individual name="oedipus"/><ratom name="hasChild"/><individual name="polyneikes"/></related>
  <related><individual name="polyneikes"/><ratom name="hasChild"/><individual name="thersandros"/></related>
  <instanceof><individual name="oedipus"/><catom name="Patricide"/></instanceof>
  <instanceof><individual name="thersandros"/><not><catom name="Patricide"/></not></instanceof>
</tells>
