"""The page on which a scan of film or paper is marked and traced."""
