"""The pictures of the manual. A module named after a page has a function `retake`, which takes that page's."""
