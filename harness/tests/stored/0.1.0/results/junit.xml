<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="stepconform: cat" tests="1" skipped="0" failures="0" errors="0">
    <testsuite name="1275 External class" tests="1" skipped="0" errors="0" failures="0">
        <testcase name="1275/class/with-description/mim round-trip" classname="1275.round-trip"/>
    </testsuite>
</testsuites>
