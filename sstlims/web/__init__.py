"""The web application. It holds no rules of its own: every act is a use case of sstlims.lab.

An area is one module of `pages` with its folder of `templates`, listed in `areas`. `routing` shows how to write one.
"""
