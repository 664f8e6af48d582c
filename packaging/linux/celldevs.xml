<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="text/x-celldevs-model">
    <comment>Cell-DEVS model</comment>
    <sub-class-of type="text/plain"/>
    <icon name="celldevs"/>
    <glob pattern="*.ma" weight="60"/>
  </mime-type>
</mime-info>
