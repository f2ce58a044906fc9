//! Why a fact holds, or does not.
