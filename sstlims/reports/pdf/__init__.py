"""The parts from which every PDF is built: page frame, text, tables, plot axes and signatures."""
