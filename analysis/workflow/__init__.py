"""What joins the methods: their list, the study recipe, edits and batches."""
