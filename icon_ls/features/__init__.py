"""Editor features, a module each. They take trees and return plain data, and know no protocol."""
