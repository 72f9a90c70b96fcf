"""The announced auction, and holding it live."""
