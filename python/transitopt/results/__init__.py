"""Plans, run folders, tables, the report and exports."""
