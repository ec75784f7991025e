"""The Practice view: a melody to sing against, what came of it, and the speaking voice."""
