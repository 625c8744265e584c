namespace QapBnB.Reporting;

/// <summary>A point, or a step from one point to another.</summary>
internal readonly record struct Point(double X, double Y)
{
    public double Length => Math.Sqrt((X * X) + (Y * Y));

    /// <summary>The longer of its two sides, which decides whether square cells overlap.</summary>
    public double Chebyshev => Math.Max(Math.Abs(X), Math.Abs(Y));

    public static Point operator +(Point a, Point b) => new(a.X + b.X, a.Y + b.Y);

    public static Point operator -(Point a, Point b) => new(a.X - b.X, a.Y - b.Y);

    public static Point operator *(Point a, double factor) => new(a.X * factor, a.Y * factor);
}

/// <summary>A rectangle in pixels, with y running down.</summary>
internal readonly record struct Box(double Left, double Top, double Width, double Height)
{
    public double Right => Left + Width;

    public double Bottom => Top + Height;

    public Point Centre => new(Left + (Width / 2), Top + (Height / 2));

    public static Box Around(Point centre, Point size) =>
        new(centre.X - (size.X / 2), centre.Y - (size.Y / 2), size.X, size.Y);

    public Box Grown(double margin) => new(Left - margin, Top - margin, Width + (2 * margin), Height + (2 * margin));

    /// <summary>0 for a point inside.</summary>
    public double DistanceTo(Point point) =>
        (point - new Point(Math.Clamp(point.X, Left, Right), Math.Clamp(point.Y, Top, Bottom))).Length;
}
