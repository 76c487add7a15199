"""RSiena's rules for missing, structural and monotone data, centring and composition change.

Periods count from 0. Where RSiena pools over groups, a function takes the list of panels.
"""
