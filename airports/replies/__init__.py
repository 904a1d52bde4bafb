"""An auction's awards as a slot coordinator takes them: SCR replies and SSIM files."""
