"""Cases for the lab's controls, each in a throwaway lab of its own."""
