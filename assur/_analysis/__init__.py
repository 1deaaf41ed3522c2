"""Answers to the questions that a result leads to."""
