"""`python -m ensemble_plg.run`, the main job."""

from .cli import launch

if __name__ == "__main__":
    launch("run")
