"""Integer programs, solved by HiGHS in a process that can be ended at any moment."""
