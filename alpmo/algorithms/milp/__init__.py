"""The exact method: mixed-integer programmes, solved by HiGHS."""
