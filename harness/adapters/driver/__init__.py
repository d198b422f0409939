"""The parts of `third_parties.py`: they install the products, run them, and publish the results."""
