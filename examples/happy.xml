<?xml version="1.0" encoding="UTF-8"?>
<!-- Happy, from Lukacsy and Szeredi's DLog paper. You are happy if one of your children has a
     clever child and a pretty child. Lisa is both. -->
<tells xmlns="http://dl.kr.org/dig/2003/02/lang">
  <impliesc>
    <some>
      <ratom name="hasChild"/>
      <and>
        <some><ratom name="hasChild"/><catom name="Clever"/></some>
        <some><ratom name="hasChild"/><catom name="Pretty"/></some>
      </and>
    </some>
    <catom name="Happy"/>
  </impliesc>
  <related><individual name="kate"/><ratom name="hasChild"/><individual name="bob"/></related>
  <related><individual name="bob"/><ratom name="hasChild"/><individual name="lisa"/></related>
  <instanceof><individual name="lisa"/><catom name="Clever"/></instanceof>
  <instanceof><individual name="lisa"/><catom name="Pretty"/></instanceof>
</tells>
