<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="stepconform: sed" tests="11" skipped="4" failures="7" errors="0">
    <testsuite name="1275 External class" tests="11" skipped="4" errors="0" failures="7">
        <testcase name="1275/class/item-id-ignored/mim round-trip" classname="1275.round-trip">
            <failure message="the meaning changed: #2 (externally_defined_class) has its name changed from &apos;Pump&apos; to &apos;pump&apos;" type="the meaning changed: changed group.name">the meaning changed: #2 (externally_defined_class) has its name changed from &apos;Pump&apos; to &apos;pump&apos;
purpose (clause 5.1.1): The id of a class is its id_attribute; no clause maps the item id.
difference (- expected, + written):
  |  #2 = externally_defined_class
  | -  name: &apos;Pump&apos;
  | +  name: &apos;pump&apos;
  |    description: $
  |    item_id: IDENTIFIER(&apos;item 12&apos;)
  |    source: #1
repeat: stepconform run 1275/class/item-id-ignored/mim --capability round-trip --module 1275 --exec &apos;sed s/Pump/pump/&apos;
</failure>
        </testcase>
        <testcase name="1275/class/not-external/arm round-trip" classname="1275.round-trip">
            <skipped message="the ARM level is not claimed"/>
        </testcase>
        <testcase name="1275/class/not-external/mim round-trip" classname="1275.round-trip">
            <failure message="the meaning changed: #3 (class_by_extension) has its name changed from &apos;Pumps on site&apos; to &apos;pumps on site&apos;, and 1 more" type="the meaning changed: changed group.name">the meaning changed: #3 (class_by_extension) has its name changed from &apos;Pumps on site&apos; to &apos;pumps on site&apos;, and 1 more
purpose (clause 5.1.1): A class that is defined in the file is no External_class.
difference (- expected, + written):
  |  #3 = class_by_extension
  | -  name: &apos;Pumps on site&apos;
  | +  name: &apos;pumps on site&apos;
  |    description: &apos;Listed one by one&apos;
  |  #5 = class_by_intension
  | -  name: &apos;Pumps above 5 kW&apos;
  | +  name: &apos;pumps above 5 kW&apos;
  |    description: $
repeat: stepconform run 1275/class/not-external/mim --capability round-trip --module 1275 --exec &apos;sed s/Pump/pump/&apos;
</failure>
        </testcase>
        <testcase name="1275/class/own-library/arm round-trip" classname="1275.round-trip">
            <skipped message="the ARM level is not claimed"/>
        </testcase>
        <testcase name="1275/class/own-library/mim round-trip" classname="1275.round-trip">
            <failure message="the meaning changed: #2 (externally_defined_class) has its name changed from &apos;Pump&apos; to &apos;pump&apos;, and 1 more" type="the meaning changed: changed group.name">the meaning changed: #2 (externally_defined_class) has its name changed from &apos;Pump&apos; to &apos;pump&apos;, and 1 more
purpose (clause 5.1.1.1): Classes of the same name each keep their library.
difference (- expected, + written):
  |  #2 = externally_defined_class
  | -  name: &apos;Pump&apos;
  | +  name: &apos;pump&apos;
  |    description: $
  |    item_id: IDENTIFIER(&apos;&apos;)
  |    source: #1
  |  #5 = externally_defined_class
  | -  name: &apos;Pump&apos;
  | +  name: &apos;pump&apos;
  |    description: $
  |    item_id: IDENTIFIER(&apos;&apos;)
  |    source: #4
repeat: stepconform run 1275/class/own-library/mim --capability round-trip --module 1275 --exec &apos;sed s/Pump/pump/&apos;
</failure>
        </testcase>
        <testcase name="1275/class/plain-source/mim round-trip" classname="1275.round-trip">
            <failure message="the meaning changed: #2 (externally_defined_class) has its name changed from &apos;Pump&apos; to &apos;pump&apos;" type="the meaning changed: changed group.name">the meaning changed: #2 (externally_defined_class) has its name changed from &apos;Pump&apos; to &apos;pump&apos;
purpose (clause 5.1.1.1): A class of a plain source is valid in the MIM, but not a whole External_class (1275-E2).
difference (- expected, + written):
  |  #2 = externally_defined_class
  | -  name: &apos;Pump&apos;
  | +  name: &apos;pump&apos;
  |    description: $
  |    item_id: IDENTIFIER(&apos;&apos;)
  |    source: #1
repeat: stepconform run 1275/class/plain-source/mim --capability round-trip --module 1275 --exec &apos;sed s/Pump/pump/&apos;
</failure>
        </testcase>
        <testcase name="1275/class/with-description/arm round-trip" classname="1275.round-trip">
            <skipped message="the ARM level is not claimed"/>
        </testcase>
        <testcase name="1275/class/with-description/mim round-trip" classname="1275.round-trip">
            <failure message="the meaning changed: #2 (externally_defined_class) has its name changed from &apos;Pump&apos; to &apos;pump&apos;" type="the meaning changed: changed group.name">the meaning changed: #2 (externally_defined_class) has its name changed from &apos;Pump&apos; to &apos;pump&apos;
purpose (clause 5.1.1): An external class with a description.
difference (- expected, + written):
  |  #2 = externally_defined_class
  | -  name: &apos;Pump&apos;
  | +  name: &apos;pump&apos;
  |    description: &apos;Moves a fluid&apos;
  |    item_id: IDENTIFIER(&apos;&apos;)
  |    source: #1
repeat: stepconform run 1275/class/with-description/mim --capability round-trip --module 1275 --exec &apos;sed s/Pump/pump/&apos;
</failure>
        </testcase>
        <testcase name="1275/class/without-description/arm round-trip" classname="1275.round-trip">
            <skipped message="the ARM level is not claimed"/>
        </testcase>
        <testcase name="1275/class/without-description/mim round-trip" classname="1275.round-trip">
            <failure message="the meaning changed: #2 (externally_defined_class) has its name changed from &apos;Pump&apos; to &apos;pump&apos;" type="the meaning changed: changed group.name">the meaning changed: #2 (externally_defined_class) has its name changed from &apos;Pump&apos; to &apos;pump&apos;
purpose (clause 5.1.1): An external class with its library and no description.
difference (- expected, + written):
  |  #2 = externally_defined_class
  | -  name: &apos;Pump&apos;
  | +  name: &apos;pump&apos;
  |    description: $
  |    item_id: IDENTIFIER(&apos;&apos;)
  |    source: #1
repeat: stepconform run 1275/class/without-description/mim --capability round-trip --module 1275 --exec &apos;sed s/Pump/pump/&apos;
</failure>
        </testcase>
        <testcase name="1275/class/without-id/mim round-trip" classname="1275.round-trip">
            <failure message="the meaning changed: #2 (externally_defined_class) has its name changed from &apos;Pump&apos; to &apos;pump&apos;" type="the meaning changed: changed group.name">the meaning changed: #2 (externally_defined_class) has its name changed from &apos;Pump&apos; to &apos;pump&apos;
purpose (clause 5.1.1): Without an id_attribute the MIM is valid, but the class has no ARM id.
difference (- expected, + written):
  |  #2 = externally_defined_class
  | -  name: &apos;Pump&apos;
  | +  name: &apos;pump&apos;
  |    description: $
  |    item_id: IDENTIFIER(&apos;RDS327239&apos;)
  |    source: #1
repeat: stepconform run 1275/class/without-id/mim --capability round-trip --module 1275 --exec &apos;sed s/Pump/pump/&apos;
</failure>
        </testcase>
    </testsuite>
</testsuites>
